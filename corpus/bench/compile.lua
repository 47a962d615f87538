-- Compiling a file of about a megabyte, several times.
local pieces = {"local M = {}\n"}
for i = 1, 2500 do
  pieces[#pieces + 1] = ([[
-- Handles case # of the protocol.
function M.handle_#(request, options, ...)
  local limit, seen = options.limit or #, {count = 0, name = "case #"}
  for index, item in ipairs(request.items) do
    if item.size > limit and not seen[item.key] then
      seen[item.key], seen.count = index * 2.5 + #, seen.count + 1
    elseif item.kind == 'stop' then break end
  end
  return function() return seen.name .. ":" .. seen.count end, ...
end
]]):gsub("#", i)
end
local source = table.concat(pieces) .. "return M"

local module
for _ = 1, 8 do module = assert(load(source, "=module"))() end
print(#source, module.handle_7({items = {{size = 9, key = "k"}}}, {})())
