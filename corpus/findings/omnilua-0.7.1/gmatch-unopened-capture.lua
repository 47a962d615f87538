string.gmatch(0, ")")()
