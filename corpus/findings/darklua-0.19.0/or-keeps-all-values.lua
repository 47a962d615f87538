print(nil or ...)
