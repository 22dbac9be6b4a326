package rho

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/rholang"
)

func sealingKeyAt(owner contracts.Key) string { return sealingPrefix + owner.String() }

// sealingKey returns zero if the owner never gave one.
func (d *deploy) sealingKey(owner contracts.Key) (key [32]byte, err error) {
	record, err := d.ctx.Get(sealingKeyAt(owner))
	if err != nil || record == nil {
		return key, err
	}
	r, err := open(record)
	if err != nil {
		return key, err
	}
	return r.Array32(), finish(r)
}

// keepSealingKey stores the key apart from the space, so that no program, not
// even one that holds the deployerId, can have an answer sealed to another.
func (d *deploy) keepSealingKey(key [32]byte) error {
	if key == [32]byte{} {
		return nil
	}
	if old, err := d.sealingKey(d.ctx.Caller()); err != nil || old == key {
		return err
	}
	return d.ctx.Set(sealingKeyAt(d.ctx.Caller()), append([]byte{version}, key[:]...))
}

// requestJob answers (deployerId, dataset, job), and perhaps a payment, with the
// job's id.
func (d *deploy) requestJob(args []rholang.Value) (none rholang.Value, err error) {
	buyer, err := authority(args[0])
	if err != nil {
		return none, err
	}
	call, err := d.request(buyer, args[1], args[2])
	if err != nil {
		return none, err
	}
	returned, err := d.callFor(buyer, call, args[3:]...)
	if err != nil {
		return none, err
	}
	id, err := dataset.ReturnedID(returned)
	if d.jobs = append(d.jobs, id); err == nil && len(args) > 3 {
		err = d.expectRefund(args[3], id)
	}
	return rholang.Int(int64(id)), err
}

// expectRefund keeps a deploy from dropping a new purse that has paid for a job,
// since the price may come back to it.
func (d *deploy) expectRefund(payer rholang.Value, job uint64) error {
	id, _ := payer.Purse()
	place, made := d.places[id]
	if !made {
		return nil
	}
	price, err := dataset.Reader(d.ctx.Reader(dataset.Name).Get).JobPrice(job)
	if price > 0 {
		d.filled[place].owed = true
	}
	return err
}

func (d *deploy) request(buyer contracts.Key, datasetName, description rholang.Value) (none contracts.Call, err error) {
	name, err := text(datasetName, "the dataset")
	if err != nil {
		return none, err
	}
	sealingKey, err := d.sealingKey(buyer)
	if err != nil {
		return none, err
	}
	if sealingKey == [32]byte{} {
		return none, fmt.Errorf("%w: no deploy of %s has carried one", ErrNoSealingKey, buyer)
	}
	found, err := dataset.Reader(d.ctx.Reader(dataset.Name).Get).Dataset(name)
	if err != nil {
		return none, err
	}
	job, err := newJobReader(found.Description, d.ctx.Meter()).read(description)
	if err != nil {
		return none, err
	}
	return dataset.Request{Dataset: found.ID, SealingKey: sealingKey, Job: job}.Call()
}
