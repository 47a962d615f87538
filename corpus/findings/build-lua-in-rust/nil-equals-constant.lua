print(nil == 0)
