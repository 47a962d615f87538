-- Encodes an inventory as JSON, reads it back through a file, and reports on malformed documents.
local json = require "dkjson"

local inventory = {}
for id = 1, 200 do
  inventory[id] = {
    id = id * 1000003,
    name = ("part \"%d\"\t%s"):format(id, utf8.char(0xE0 + id, 0x2020 + id, 0x1F300 + id)),
    price = id / 7 * 10.0 ^ (id % 9 - 4),
    tags = { id % 2 == 0, json.null, string.char(id % 32), {} },
    maker = setmetatable({}, { __tojson = function() return tostring(id % 5) end }),
  }
end

local options = { keyorder = { "id", "name", "price", "tags", "maker" }, indent = true }
local file <close> = io.tmpfile()
file:write(json.encode(inventory, options)):seek("set")
local text = file:read("a")
print(text)

local decoded, position = json.decode(text, 1, json.null)
local total = 0
for _, part in ipairs(decoded) do total = total + part.price end
print(#decoded, position, total, json.encode(decoded, options) == text)

for _, document in ipairs {
  '"\\ud83d\\ude00\\u00e9"', "-1.5e-3", "12345678901234567890", "/* comment */ true",
  "[1, 2", '{"a": }', '\n\n  "open', "nul", "",
} do
  print(json.decode(document))
end
local cycle = {}
cycle[1] = cycle
print(pcall(json.encode, cycle))
print(pcall(json.encode, { print }))
print(json.encode { 1 / 0, 0.1, -0.0, 1e300, math.mininteger })
