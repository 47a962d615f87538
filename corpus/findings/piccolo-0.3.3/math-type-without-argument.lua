math.type()
