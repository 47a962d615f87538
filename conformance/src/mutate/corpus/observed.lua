local hits, turns, state = {}, 0, 1
local error, pcall = error, pcall

-- What the libraries hold, an address and a binary chunk are the implementation's own affair.
local libraries, any_text = {}, text
for _, holder in next, {_G, package} do
  for _, v in next, holder do if type(v) == "table" then libraries[v] = true end end
end
function text(v, depth)
  if libraries[v] then return "library" end
  if type(v) ~= "string" then return any_text(v, depth) end
  if string.byte(v) == 27 then return "binary" end
  return any_text(string.gsub(string.sub(v, 1, 200), ": 0?x?%x%x%x%x%x%x+", ": address"), depth)
end
arg = {[0] = "script.lua"}

-- Prints the results of the first few calls at each site.
function luadiff_value(site, ...)
  hits[site] = (hits[site] or 0) + 1
  if hits[site] <= 3 then show("value " .. site, ...) end
  return ...
end

function luadiff_attempt(statement, ...)
  local ok, e = caught(pcall(statement, ...))
  if not ok then show("statement", ok, e) end
end

function luadiff_turn()
  turns = turns + 1
  if turns > 20000 then error("a loop has run too long", 0) end
end

function assert(...)
  if not ... then luadiff_value("assert", false) end
  return ...
end

-- The clock and chance would make each run another.
if os then os.clock = function() return 0 end end
if math then
  local floor = math.floor
  function math.randomseed() end
  function math.random(low, high)
    state = (state * 75 + 74) % 65537
    if not low then return state / 65537 end
    if not high then low, high = 1, low end
    return low + floor((high - low + 1) * (state / 65537))
  end
end
