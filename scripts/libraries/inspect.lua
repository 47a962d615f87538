-- Pretty-prints a search tree with parent links, odd keys and strings, and the standard libraries.
local inspect = require "inspect"

local Node = { __name = "Node" }
Node.__index = Node
function Node:insert(key)
  local side = key < self.key and "left" or "right"
  if self[side] then return self[side]:insert(key) end
  self[side] = setmetatable({ key = key, parent = self }, Node)
end
local root = setmetatable({ key = 50 }, Node)
for i = 1, 40 do root:insert(i * 37 % 101) end
print(inspect(root))
print(inspect(root, { depth = 2, newline = " ", indent = "" }))
print(inspect(root, {
  process = function(item, path)
    if path[#path] ~= "parent" and path[#path] ~= inspect.METATABLE then return item end
  end,
}))

print(inspect {
  1, 2.5, "three", [10] = 1e100, [-1.5] = math.mininteger, [true] = false, ["not a name"] = "it's \"quoted\"",
  control = "\0\1\a\n\r\0279", thread = coroutine.create(print), file = io.stdout,
})
print(inspect { coroutine = coroutine, io = io, math = math, os = os, string = string, table = table, utf8 = utf8 })
