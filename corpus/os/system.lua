-- os.getenv, os.tmpname, os.rename, os.remove and os.setlocale.
local path, other = os.tmpname(), os.tmpname()
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(path, "FILE") end
  print(table.concat(texts, "\t"))
end

show(path ~= other, path:find("^/tmp/lua_%w%w%w%w%w%w$"))
show(io.open(path, "r+"):write("moved"):close())
show(os.rename(path, other), io.lines(other)())
show(os.rename(path, other))
show(os.remove(path))
show(os.execute("mkdir " .. path))
show(os.rename(other, path))
show(os.rename(other, path .. "/inner"))
show(os.remove(path))
show(os.remove(path .. "/inner"), os.remove(path))
show(os.remove(""))
show(pcall(os.remove))
show(pcall(os.rename, path))

show(os.getenv("PATH") == io.popen('printf %s "$PATH"'):read("a"), os.getenv("PATH\0x") == os.getenv("PATH"))
show(os.getenv("NO_SUCH_VARIABLE"), os.getenv(""), os.getenv("A=B"), os.getenv(1))
show(pcall(os.getenv))

show(os.setlocale(), os.setlocale("C"), os.setlocale("POSIX"), os.setlocale("no such locale"))
for _, category in ipairs { "all", "collate", "ctype", "monetary", "numeric", "time", "money", {} } do
  show(pcall(os.setlocale, nil, category))
end
show(pcall(os.setlocale, {}))

show(pcall(os.exit, "now"))
show(pcall(os.exit, 1.5))
