"""What the standards share: the checks of the inputs, judged groups, findings, evidence and common rules."""
