"""What can be measured on a contact. Each observable is one file, and is found by that."""
