"""The reference as a document: what it says, and how it is set as a PDF and in Word."""
