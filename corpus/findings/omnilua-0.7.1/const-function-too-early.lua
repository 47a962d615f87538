local a <const>
function a
