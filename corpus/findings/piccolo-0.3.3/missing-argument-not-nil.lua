a = {b = {}}
function a.b:c(d) print(d) end
a.b.c()
