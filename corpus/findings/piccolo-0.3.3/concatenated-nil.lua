a = nil .. 0
