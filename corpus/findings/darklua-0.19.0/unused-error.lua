local a = nil + 0
