-- A seek after a write does not return to what was read before it.
local name = os.tmpname()
for _, mode in ipairs{"a+", "r+"} do
  io.open(name, "w"):write("old\n"):close()
  local file = io.open(name, mode)
  print(file:read())
  print(file:write("new"):seek("cur", -2), file:read("a"))
  file:close()
end
os.remove(name)
