-- Turns a manual into HTML. The library is written for Lua 5.1, so it is lent two of its functions.
unpack = table.unpack
function setfenv(level, environment)
  debug.upvaluejoin(debug.getinfo(level + 1, "f").func, 1, function() return environment end, 1)
end
arg = nil -- or it takes a script of this name for its own command
local markdown = require "markdown"

local chapter = [[
Chapter NUMBER
==============

Text with *emphasis*, **strength**, `code <b>`, an \*escape\*, AT&T and 4 < 5.
A [link](http://example.com/NUMBER "title"), a [reference][ref], <http://example.com> and
![a picture](picture.png).

## Lists

1. First
2. Second
    * nested
    * items

- A loose item

- with a second paragraph

    that is indented

> A quotation
> > inside another

	local code = { "with", "a tab" } -- & more

<div class="raw">
  *HTML* stays as it is
</div>

* * *

[ref]: http://example.com/reference  "Reference"

]]

local chapters = {}
for number = 1, 10 do chapters[number] = chapter:gsub("NUMBER", number) end
io.write(markdown(table.concat(chapters)))
