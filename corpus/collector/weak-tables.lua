-- Weak keys, weak values and ephemerons, as a full collection leaves them.
local function contents(label, t)
  collectgarbage()
  local entries = {}
  local function name(value) return type(value) == "table" and value.name or tostring(value) end
  for key, value in pairs(t) do entries[#entries + 1] = name(key) .. "=" .. name(value) end
  table.sort(entries)
  print(label, table.concat(entries, " "))
end
local function object(name) return { name = name } end
local kept = object "kept"

local function fill(t)
  t[1], t[2], t[3] = object "item", kept, ("long"):rep(11)
  t[object "key"], t[kept], t.value = "string", object "of kept", object "value"
  t[object "both"], t[1.5], t[true] = object "both", 1, false
  t[("long"):rep(12)] = kept
  return t
end
for _, mode in ipairs { "k", "v", "kv", "vk", "", "x", "key", "\0k", 1, ("k"):rep(50) } do
  contents(#tostring(mode), fill(setmetatable({}, { __mode = mode })))
end

local values = setmetatable({}, { __mode = "v" })
local function add_others()
  values.closure = function() return kept, values end
  values.thread, values.wrapped = coroutine.create(print), coroutine.wrap(print)
end
add_others()
contents("functions and threads", values)

-- The mode is read at each collection.
local meta = {}
local changing = fill(setmetatable({}, meta))
contents("strong", changing)
meta.__mode = "v"
contents("made weak", changing)
meta.__mode = nil
contents("strong again", fill(changing))

local ephemerons = setmetatable({}, { __mode = "k" })
local function add_cycles()
  local a, b, own = object "a", object "b", object "own"
  ephemerons[a], ephemerons[b], ephemerons[own] = b, a, { name = "refers to its key", own }
end
add_cycles()
contents("cycles", ephemerons)

-- A chain through several tables, entered in scattered order, lives as long as its head.
local tables = { ephemerons, setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "k" }) }
local function add_chain()
  local links = {}
  for i = 0, 31 do links[i] = object(i) end
  for i = 0, 30 do
    local at = i * 7 % 31
    tables[at % 3 + 1][links[at]] = links[at + 1]
  end
  return { links[0] }
end
local head = add_chain()
for i, t in ipairs(tables) do contents("chain " .. i, t) end
head[1] = nil
for i, t in ipairs(tables) do contents("dropped " .. i, t) end

-- A weak table that is only reached through an ephemeron's value is cleared too.
ephemerons[kept] = fill(setmetatable({}, { __mode = "v" }))
contents("nested", ephemerons[kept])

local list = setmetatable({}, { __mode = "v" })
local function fill_list() for i = 1, 10 do list[i] = i <= 4 and kept or {} end end
fill_list()
collectgarbage()
print(#list)
