string.pack("z", "\0")
