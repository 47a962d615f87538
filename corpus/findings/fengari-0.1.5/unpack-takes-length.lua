table.unpack(print, 0, 0)
