-- sunfish.lua answers chess moves. The arguments are its limit of nodes and the moves.
local function upvalue(f, wanted)
  for index = 1, 60 do
    local name, value = debug.getupvalue(f, index)
    if name == wanted then return index, value end
  end
end
local used = 1
function io.read()
  local _, search = upvalue(debug.getinfo(2, "f").func, "search")
  debug.setupvalue(search, (upvalue(search, "NODES_SEARCHED")), tonumber(arg[1]))
  used = used + 1
  return arg[used] or os.exit(0)
end
dofile("soumith+sunfish.lua/sunfish.lua")
