package gstkit

// #include "kit.h"
import "C"

import (
	"context"
	"sync"
	"sync/atomic"
	"time"
)

// Opener is an element that holds something from READY upwards.
type Opener interface {
	Open() error
	Close()
}

// Starter is an element that holds something from PAUSED upwards. Stop is
// called once data has stopped flowing, and only if Start succeeded.
type Starter interface {
	Start() error
	Stop()
}

// Element is the GStreamer side of an element. Its methods may be called from
// any goroutine until the element's Stop, or its Close, has returned.
type Element struct {
	Object
	class *class
	impl  any
	pads  []*Pad

	settings   sync.Mutex // guards every field that a property is bound to
	properties []*Property
	notices    []*Notice

	started  atomic.Bool
	latency  atomic.Int64
	inOrder  eventQueue
	arrivals eventArrivals
	lastPTS  atomic.Int64  // of the buffers that a node or a source has sent
	lastSeek atomic.Uint32 // the number of the last one that a Seeker carried out

	source sourceState
	filter filterState
}

var instances registry[*C.GstElement, Element]

var instanceCount atomic.Int64

// Instances counts the elements that are alive, for tests that look for leaks.
func Instances() int { return int(instanceCount.Load()) }

func newElement(c *class, instance *C.GstElement) *Element {
	el := &Element{Object: Object{instance}, class: c}
	for _, template := range c.Pads {
		el.pads = append(el.pads, &Pad{el: el, template: template})
	}
	return el
}

//export kitInstanceInit
func kitInstanceInit(instance *C.GstElement, klass *C.GstElementClass) {
	el := newElement(classes.get(C.kit_class_type(C.gpointer(klass))), instance)
	instances.put(instance, el)
	instanceCount.Add(1)
	for _, pad := range el.pads {
		switch {
		case el.class.New.base != C.KIT_NODE:
			pad.hookExisting()
		case !pad.template.Request:
			pad.create(C.gst_element_class_get_pad_template(klass, cstring(pad.Name())))
		}
	}
	el.guard(func() error {
		el.impl = el.class.New.make(el)
		if _, ranks := el.impl.(InputRanker); ranks {
			C.gst_base_transform_set_prefer_passthrough(cast[C.GstBaseTransform](instance), C.FALSE)
		}
		return nil
	})
}

//export kitFinalize
func kitFinalize(instance *C.GstElement) {
	for _, pad := range instances.get(instance).pads {
		pad.forget()
	}
	instances.remove(instance)
	instanceCount.Add(-1)
}

//export kitChangeState
func kitChangeState(instance *C.GstElement, change C.GstStateChange) C.GstStateChangeReturn {
	el := instances.get(instance)
	var before func() error
	var undo, after func()
	switch change {
	case C.GST_STATE_CHANGE_NULL_TO_READY:
		before, undo = el.open, el.close
	case C.GST_STATE_CHANGE_READY_TO_PAUSED:
		before, undo = el.start, el.stop
	case C.GST_STATE_CHANGE_PAUSED_TO_PLAYING:
		el.source.play()
	case C.GST_STATE_CHANGE_PLAYING_TO_PAUSED:
		after = el.source.pause
	case C.GST_STATE_CHANGE_PAUSED_TO_READY:
		after = el.stop
	case C.GST_STATE_CHANGE_READY_TO_NULL:
		after = el.close
	}
	if before != nil && el.guard(before) != C.GST_FLOW_OK {
		return C.GST_STATE_CHANGE_FAILURE
	}
	result := C.kit_parent_change_state(instance, change)
	if result == C.GST_STATE_CHANGE_FAILURE {
		after = undo
	}
	if after != nil {
		el.guard(func() error { after(); return nil })
	}
	return result
}

func (el *Element) open() error {
	followHostEnvironment()
	if err := el.refusedSetting(); err != nil {
		return err
	}
	if opener, ok := el.impl.(Opener); ok {
		return opener.Open()
	}
	return nil
}

func (el *Element) close() {
	// A bin whose start fails half-way may take an element straight to NULL.
	el.stop()
	if opener, ok := el.impl.(Opener); ok {
		opener.Close()
	}
}

func (el *Element) start() error {
	if err := el.refusedSetting(); err != nil {
		return err
	}
	el.source.start()
	el.inOrder.restart()
	el.lastPTS.Store(0)
	if starter, ok := el.impl.(Starter); ok {
		if err := starter.Start(); err != nil {
			return err
		}
	}
	el.started.Store(true)
	el.Infof("started")
	return nil
}

func (el *Element) stop() {
	if !el.started.Swap(false) {
		return
	}
	if starter, ok := el.impl.(Starter); ok {
		starter.Stop()
	}
	el.Infof("stopped")
	for _, notice := range el.notices {
		notice.text.Store(nil)
	}
	for _, pad := range el.pads {
		pad.output.reset()
	}
}

// Started reports whether the element is in PAUSED or above.
func (el *Element) Started() bool { return el.started.Load() }

// Pad returns the pad of this name. It panics if the class has none.
func (el *Element) Pad(name string) *Pad {
	for _, pad := range el.pads {
		if pad.Name() == name {
			return pad
		}
	}
	panic("gstkit: " + el.class.Name + " has no pad " + name)
}

// SetLatency states the delay that a source or a node adds.
func (el *Element) SetLatency(latency time.Duration) {
	if el.latency.Swap(int64(latency)) != int64(latency) && el.started.Load() {
		C.gst_element_post_message(el.c, C.gst_message_new_latency(cast[C.GstObject](el.c)))
	}
}

//export kitAddLatency
func kitAddLatency(instance *C.GstElement, query *C.GstQuery) {
	var live C.gboolean
	var least, most C.GstClockTime
	C.gst_query_parse_latency(query, &live, &least, &most)
	el := instances.get(instance)
	if el.class.New.base == C.KIT_SOURCE {
		most = C.GstClockTime(el.source.buffering())
	}
	own := C.GstClockTime(el.latency.Load())
	if time.Duration(most) != NoTime {
		most += own
	}
	C.gst_query_set_latency(query, live, least+own, most)
}

// RunningTime reads the pipeline's clock. It is NoTime before PLAYING.
func (o Object) RunningTime() time.Duration {
	return time.Duration(C.gst_element_get_current_running_time(o.c))
}

// WaitUntil blocks until the pipeline's clock shows this running time. With
// no clock it returns at once.
func (el *Element) WaitUntil(ctx context.Context, runningTime time.Duration) error {
	for {
		now := el.RunningTime()
		if now == NoTime || now >= runningTime {
			return ctx.Err()
		}
		if err := Sleep(ctx, runningTime-now); err != nil {
			return err
		}
	}
}

// Sleep waits for d, or returns the context's error sooner.
func Sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
