print(string.unpack("hz", "~!"))
