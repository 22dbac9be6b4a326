package simd

// picks names an entry of a table for each lane: twice its index, plus 1 if it
// is to be subtracted. Signs may be secret, and indexes may not.
type picks [Lanes]uint32

// addend is eight Affine points in lanes.
type addend struct{ yPlusX, yMinusX, twoDT Field }

// addPicks adds the entries that list names to the lanes of p. The assembly does
// not check that they are in the table.
func (p *Point) addPicks(table []Affine, list []picks) {
	if len(list) == 0 {
		return
	}
	switch active {
	case IFMA:
		addPicksIFMA(p, &table[0], list)
	case AVX2:
		var q addend
		for i := range list {
			pickAVX2(&q, &table[0], &list[i], &list[min(i+1, len(list)-1)])
			addPreparedAVX2(p, p, &q, &p.z)
		}
	default:
		var s single
		for lane := range Lanes {
			p.getLane(lane, &s)
			for i := range list {
				// Entry 0 is the identity, which pads the shorter lanes.
				if pick := list[i][lane]; pick>>1 != 0 {
					s.addAffine(&table[pick>>1], -uint64(pick&1))
				}
			}
			p.setLane(lane, &s)
		}
	}
}

// selectEntries sets out[lane] = entries[indexes[lane] mod 8]. It reads every
// entry whatever the indexes are.
func selectEntries(out *[Lanes]Affine, entries *[secretEntries]Affine, indexes *[Lanes]uint32) {
	if active >= AVX2 {
		selectAVX2(out, entries, indexes)
		return
	}
	for lane, index := range indexes {
		var masks [secretEntries]uint64
		for i := range masks {
			masks[i] = allOnesIfZero(uint64(index%secretEntries) ^ uint64(i))
		}
		var a, b, c element
		for i := range entries {
			a.include(&entries[i].yPlusX, masks[i])
			b.include(&entries[i].yMinusX, masks[i])
			c.include(&entries[i].twoDT, masks[i])
		}
		out[lane] = Affine{yPlusX: a, yMinusX: b, twoDT: c}
	}
}

func (v *element) include(a *element, mask uint64) {
	v[0], v[1], v[2], v[3], v[4] = v[0]|a[0]&mask, v[1]|a[1]&mask, v[2]|a[2]&mask, v[3]|a[3]&mask, v[4]|a[4]&mask
}
