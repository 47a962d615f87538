-- Gives a state of mlua what the `lua` command would: a `print`, here into the function that this
-- chunk is called with, and a way to run a script to its error message.
local write = ...
local pack, tostring, type, xpcall = table.pack, tostring, type, xpcall
local getmetatable, rawget = getmetatable, rawget

dofile, loadfile = nil

function print(...)
  local values = pack(...)
  for i = 1, values.n do
    local text = tostring(values[i])
    write(i > 1 and "\t" .. text or text)
  end
  write("\n")
end

local function describe(e)
  if type(e) == "string" or type(e) == "number" then return e .. "" end
  local meta = getmetatable(e)
  local own = type(meta) == "table" and rawget(meta, "__tostring")
  local text = own and own(e)
  return type(text) == "string" and text or "(error object is a " .. type(e) .. " value)"
end

return function(chunk)
  local ok, message = xpcall(chunk, describe)
  if not ok then return message end
end
