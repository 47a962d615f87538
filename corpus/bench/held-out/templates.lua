-- lustache renders pages with sections, partials and escapes.
package.path = "Olivine-Labs+lustache/src/?.lua"
local lustache = require "lustache"
local page = "<h1>{{title}}</h1><ul>{{#items}}{{>item}}{{/items}}</ul>{{^items}}Nothing{{/items}}"
local partials = {
  item = "<li>{{name}} by {{maker.name}}{{#sale}} <b>{{title}}</b>{{/sale}}{{#tags}} #{{.}}{{/tags}}</li>\n",
}
local items = {}
for i = 1, 50 do
  items[i] = {name = "Item <" .. i .. ">", maker = {name = "A & B"}, sale = i % 3 == 0, tags = {"new", "t" .. i}}
end
local size = 0
for round = 1, tonumber(arg[1]) do
  size = size + #lustache:render(page, {title = "Page " .. round, items = items}, partials)
end
print(size)
