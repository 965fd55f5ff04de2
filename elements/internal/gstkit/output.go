package gstkit

// #include "kit.h"
import "C"

import (
	"fmt"
	"sync/atomic"
)

// output is where a source pad gets its buffers. Only the streaming thread
// uses it, but for stale.
type output struct {
	info  *VideoInfo
	pool  *C.GstBufferPool
	size  int
	stale atomic.Bool
}

func (o *output) reset() {
	o.dropPool()
	o.info = nil
}

func (o *output) dropPool() {
	if o.pool != nil {
		C.gst_buffer_pool_set_active(o.pool, C.FALSE)
		unref(o.pool)
		o.pool = nil
	}
}

//export kitStalePool
func kitStalePool(pad *C.GstPad) { pads.get(pad).output.stale.Store(true) }

// SetCaps announces the fixed format of the buffers that follow. On a node the
// order is StartStream, SetCaps, PushSegment; a source needs only this call.
func (p *Pad) SetCaps(format Structure) error {
	p.output.reset()
	if format.Name == "video/x-raw" {
		info, err := NewVideoInfo(format)
		if err != nil {
			return err
		}
		p.output.info = info
	}
	p.el.Infof("%s sends %v", p.Name(), format)
	caps := Caps{format}.toC()
	defer C.gst_caps_unref(caps)
	var err error
	p.with(func(pad *C.GstPad) bool {
		switch {
		case C.gst_pad_peer_query_accept_caps(pad, caps) == 0 && pad.object.flags&C.GST_PAD_FLAG_FLUSHING == 0:
			err = p.refusal(pad, format)
		case p.el.class.New.base == C.KIT_SOURCE:
			C.gst_base_src_set_caps(cast[C.GstBaseSrc](p.el.c), caps)
		default:
			C.gst_pad_push_event(pad, C.gst_event_new_caps(caps))
		}
		return true
	})
	return err
}

// refusal tells a peer that dislikes the format from one that is shutting down.
func (p *Pad) refusal(pad *C.GstPad, format Structure) error {
	peer := C.gst_pad_get_peer(pad)
	if peer == nil {
		return nil
	}
	defer unref(peer)
	if peer.object.flags&C.GST_PAD_FLAG_FLUSHING != 0 {
		C.gst_pad_mark_reconfigure(pad)
		return ErrFlushing
	}
	return fmt.Errorf("the element after %s does not take %v", p.Name(), format)
}

// Info is the video format last set, or nil.
func (p *Pad) Info() *VideoInfo { return p.output.info }

// NewFrame makes f a writable frame of the format last set, from downstream's
// pool if it offers one. Its pixels are not cleared. What f held is released.
func (p *Pad) NewFrame(f *Frame) error {
	f.Release()
	o := &p.output
	if o.info == nil {
		return ErrNotNegotiated
	}
	if o.stale.Swap(false) || o.pool == nil {
		o.dropPool()
		o.pool, o.size = p.negotiatePool(), int(o.info.c.size)
	}
	buffer := Buffer{C.kit_acquire(o.pool, C.gsize(o.size))}
	err := f.attach(buffer, o.info, C.GST_MAP_READ|C.GST_MAP_WRITE)
	if err != nil {
		buffer.Release()
	}
	return err
}

func (p *Pad) negotiatePool() *C.GstBufferPool {
	caps := Caps{p.output.info.Caps}.toC()
	defer C.gst_caps_unref(caps)
	query := C.gst_query_new_allocation(caps, C.TRUE)
	defer C.gst_query_unref(query)
	p.with(func(pad *C.GstPad) bool { return C.gst_pad_peer_query(pad, query) != 0 })
	strided := C.gst_query_find_allocation_meta(query, C.gst_video_meta_api_get_type(), nil) != 0
	size := C.guint(p.output.info.c.size)

	if C.gst_query_get_n_allocation_pools(query) > 0 {
		var offered *C.GstBufferPool
		var offeredSize, least, most C.guint
		C.gst_query_parse_nth_allocation_pool(query, 0, &offered, &offeredSize, &least, &most)
		if offered != nil {
			// An element may keep one frame while it fills the next, which would starve a small pool.
			roomy := most == 0 || most >= least+2
			if roomy && activate(offered, caps, max(size, offeredSize), least, most, strided) {
				return offered
			}
			unref(offered)
		}
	}
	own := C.gst_video_buffer_pool_new()
	activate(own, caps, size, 0, 0, strided)
	return own
}

func activate(pool *C.GstBufferPool, caps *C.GstCaps, size, least, most C.guint, strided bool) bool {
	config := C.gst_buffer_pool_get_config(pool)
	C.gst_buffer_pool_config_set_params(config, caps, size, least, most)
	if strided {
		C.gst_buffer_pool_config_add_option(config, fieldName(C.GST_BUFFER_POOL_OPTION_VIDEO_META))
	}
	return C.gst_buffer_pool_set_config(pool, config) != 0 && C.gst_buffer_pool_set_active(pool, C.TRUE) != 0
}

// Fill returns an owned buffer of the bytes that write puts into pooled memory
// of this capacity. If write fails there is no buffer.
func (p *Pad) Fill(capacity int, write func(dst []byte) (n int, err error)) (Buffer, error) {
	o := &p.output
	if o.pool == nil || o.size < capacity {
		o.dropPool()
		o.pool, o.size = C.gst_buffer_pool_new(), capacity
		activate(o.pool, nil, C.guint(capacity), 0, 0, false)
	}
	buffer := Buffer{C.kit_acquire(o.pool, C.gsize(o.size))}
	defer buffer.Release() // unless it is handed over below
	size := 0
	err := buffer.access(C.GST_MAP_WRITE, func(dst []byte) (err error) {
		size, err = write(dst[:capacity:capacity])
		return err
	})
	if err != nil {
		return Buffer{}, err
	}
	C.gst_buffer_set_size(buffer.c, C.gssize(size))
	return buffer.Ref(), nil
}
