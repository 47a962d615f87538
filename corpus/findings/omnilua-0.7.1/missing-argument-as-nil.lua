rawlen()
