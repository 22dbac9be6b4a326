package simd

// picks names an entry of a table for each lane: twice its index, plus 1 if it
// is to be subtracted. Signs may be secret, and indexes may not.
type picks [Lanes]uint32

// addend is eight Affine points in lanes.
type addend struct{ yPlusX, yMinusX, twoDT Field }

// addPicks adds the entries that list names to the lanes of p. The assembly does
// not check that they are in the table, and takes constant time. Without it, add
// does the adding.
func (p *Point) addPicks(table []Affine, list []picks, add func(p *single, q *Affine, sign uint32)) {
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
		s := new(single)
		for lane := range Lanes {
			p.getLane(lane, s)
			for i := range list {
				// Entry 0 is the identity, which pads the shorter lanes.
				if pick := list[i][lane]; pick>>1 != 0 {
					add(s, &table[pick>>1], pick&1)
				}
			}
			p.setLane(lane, s)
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
		for part := range 3 {
			var l0, l1, l2, l3, l4 uint64
			for i, mask := range &masks {
				e := entries[i].part(part)
				l0, l1, l2, l3, l4 = l0|e[0]&mask, l1|e[1]&mask, l2|e[2]&mask, l3|e[3]&mask, l4|e[4]&mask
			}
			v := out[lane].part(part)
			v[0], v[1], v[2], v[3], v[4] = l0, l1, l2, l3, l4
		}
	}
}

func (q *Affine) part(i int) *element {
	switch i {
	case 0:
		return &q.yPlusX
	case 1:
		return &q.yMinusX
	default:
		return &q.twoDT
	}
}
