package elements

// Classes lists every element.
var Classes = plugin.Classes
