-- require with each searcher, and with searchers of the script's own.
local root = os.tmpname()
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(root, "ROOT"):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local files = { root }
local function add_module(name, source)
  files[#files + 1] = root .. "-" .. name .. ".lua"
  io.open(files[#files], "w"):write(source):close()
end
package.path, package.cpath = root .. "-?.lua;" .. root .. "/?/init.lua", root .. "-?.so"

for name in ("_G package coroutine table io os string math utf8 debug"):gmatch "%S+" do
  show(name, require(name) == _G[name], select("#", require(name)))
end

add_module("echo", "runs = (runs or 0) + 1; return table.concat({ ... }, ' '), 'dropped'")
add_module("silent", "")
add_module("false", "runs = runs + 1; return false")
add_module("self", "package.loaded[...] = 'stored by the module'")
add_module("both", "package.loaded[...] = 'stored'; return 'returned'")
add_module("binary", string.dump(function() return "precompiled" end))
add_module("broken", "x = = 1")
add_module("raises", "error('while loading')")
add_module("12", "#!/bin/lua\nreturn type(...)")
for _, name in ipairs { "echo", "silent", "false", "self", "both", "binary", "broken", "raises", 12 } do
  show(pcall(require, name))
  show(pcall(require, name))
  show(package.loaded[tostring(name)], runs)
end
show(pcall(require, "missing"))
show(pcall(require, "missing.sub.module"))
show(pcall(require, ""))
show(pcall(require, "silent\0ignored"))
show(pcall(require))
show(pcall(require, {}))

package.preload.echo = function(...) return select("#", ...) .. " " .. table.concat({ ... }, " ") end
package.loaded.echo = nil
show(require "echo")
package.preload.number = 12
show(pcall(require, "number"))
setmetatable(package.preload, { __index = function(_, name) return name == "virtual" and type or nil end })
show(require "virtual")

-- require keeps using the original tables.
local loaded = package.loaded
package.loaded, package.preload = {}, {}
show(require "echo", loaded.echo)

show(#package.searchers)
for _, searcher in ipairs(package.searchers) do
  show(searcher("silent"))
  show(pcall(searcher))
end
package.path = nil
show(pcall(require, "other"))
package.path, package.cpath = "", {}
show(pcall(require, "other"))

package.searchers = {
  function() end,
  function(name) return "reason for " .. name end,
  function() return 12 end,
  function() return {} end,
  function(name) return name == "own" and function(...) return select(2, ...) end, "extra" end,
}
show(require "own")
show(pcall(require, "other"))
package.searchers = {}
show(pcall(require, "other"))
package.searchers = { 1 }
show(pcall(require, "other"))
package.searchers = nil
show(pcall(require, "other"))

for _, file in ipairs(files) do os.remove(file) end
