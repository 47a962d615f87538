string.format("%+x", "")
