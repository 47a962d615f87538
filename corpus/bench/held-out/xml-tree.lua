-- xml2lua builds the document tree of a large catalogue.
package.path = "manoelcampos+xml2lua/?.lua"
local xml2lua, dom = require "xml2lua", require "xmlhandler.dom"
local parts = {"<catalogue>"}
for i = 1, tonumber(arg[1]) do
  parts[#parts + 1] = ('<book id="%d" shelf="s%d"><title>Tom &amp; Jerry %d</title>'
    .. '<author><name>N%d</name></author><price>%d</price></book>'):format(i, i % 50, i, i % 999, i % 90)
end
parts[#parts + 1] = "</catalogue>"
local handler = dom:new()
xml2lua.parser(handler):parse(table.concat(parts))
local books = handler.root._children
print(#books, books[#books]._attr.id, books[#books]._children[1]._children[1]._text)
