string.char(256)
