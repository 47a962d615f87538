a = b and 7. or 0
