"""Made-up patients and looks under any protocol, for demos and report shells. A seed fixes them."""
