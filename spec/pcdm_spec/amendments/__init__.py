"""Changes made after DCP 212. They are taken from practice: we do not have their legal text."""
