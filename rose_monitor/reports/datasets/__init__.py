"""The patients that a look froze, as datasets under ADaM's names. Closed."""
