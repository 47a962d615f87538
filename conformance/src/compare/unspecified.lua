-- Goes in front of a script, on its first line, to make the oracle itself take another choice where
-- the manual leaves one. The harness fills in the two settings, and drops comments and line breaks.
local CHOICE, DEVIATES = ...
local next, pairs, rawget, setmetatable, type, select = next, pairs, rawget, setmetatable, type, select
local unpack, floor, find = unpack or table.unpack, math.floor, string.find
local choices = {}

function choices.order()
  local orders, own_next = setmetatable({}, {__mode = "k"}), pairs({})
  -- A link stays when its key is removed, so that a traversal can go on from there.
  local function other_next(t, key)
    if not DEVIATES or type(t) ~= "table" then return next(t, key) end
    local links = orders[t] or setmetatable({}, {__mode = "kv"})
    if key == nil or not orders[t] then
      local last
      for each in next, t do links[each], last = last, each end
      links[links], orders[t] = last, links
    end
    if key == nil then key = links end
    repeat key = links[key] until key == nil or rawget(t, key) ~= nil
    if key == nil then return nil end
    return key, rawget(t, key)
  end
  local function with_other_next(iterator, ...)
    return iterator == own_next and other_next or iterator, ...
  end
  _G.next = other_next
  function _G.pairs(...) return with_other_next(pairs(...)) end
end

choices[CHOICE]()
