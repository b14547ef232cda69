"""Made-up patients under any protocol, for report shells and demos. A seed fixes them."""
