-- package.searchpath, package.config and the arguments of package.loadlib.
print(package.config)
print(type(package.path), type(package.cpath))

for _, path in ipairs { "?", "/none/?.lua;/none/?/?.x", "", ";", "/none/?;", ";;/none", "/none/?\0;/" } do
  print(package.searchpath("no.such.module", path))
end
print(package.searchpath("a.b", "/none/?", ""))
print(package.searchpath("a.b", "/none/?", ".", ""))
print(package.searchpath("a::b.c", "/none/?", "::", "--"))
print(package.searchpath("aaa", "/none/?", "aa", "a"))
print(package.searchpath("a?;b", "/none/?"))
print(package.searchpath(1.5, "/none/?", nil, nil))
print(package.searchpath("dev.null", "/none/?;/?;/"))
print(package.searchpath("dev", "/?"))

print(pcall(package.searchpath, "name"))
print(pcall(package.searchpath, nil, "?"))
print(pcall(package.searchpath, "name", "?", {}))
print(pcall(package.searchpath, "name", "?", ".", {}))

print((package.loadlib("/none/library.so", "luaopen_library")))
print(pcall(package.loadlib))
print(pcall(package.loadlib, "library.so"))
