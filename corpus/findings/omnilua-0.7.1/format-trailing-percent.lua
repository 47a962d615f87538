string.format("%", 0)
