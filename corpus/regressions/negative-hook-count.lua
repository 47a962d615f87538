-- A negative count never fires, yet gethook reports it.
debug.sethook(function() end, "r", -5)
print(select(2, debug.gethook()))
debug.sethook(print, "", -5)
print(debug.gethook())
