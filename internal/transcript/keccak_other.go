package transcript

func permute(state *[200]byte) { permutePortable(state) }
