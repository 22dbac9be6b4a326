package source

// JSONValues counts the values in JSON without decoding it, which takes a hundred
// times the memory of a short value's text. An empty array or object counts twice.
func JSONValues[Text string | []byte](text Text) int {
	values, quoted := 1, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case !quoted && (c == ',' || c == '[' || c == '{'):
			values++
		}
	}
	return values
}
