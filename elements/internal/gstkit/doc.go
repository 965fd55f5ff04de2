// Package gstkit is the one layer between camtap and GStreamer. Elements are
// written against it in plain Go; none of them imports go-gst or uses cgo.
//
// # Why it exists
//
// go-gst frees C memory from finalizers, which the collector runs without
// knowing how much that is, and its pad callbacks live in unlocked global maps.
// So go-gst sets up the library and the plugin here, while all that happens
// per instance or per buffer goes through the glue in class.c. Nothing in this
// package has a finalizer, and the data path does not allocate.
//
// # Writing an element
//
// A [Class] names the element and gives its constructor, wrapped by the kind
// of element that it makes: [AsSource], [AsFilter], [AsInspector], [AsSink],
// [AsNode] or [AsRelay]. The constructor sets defaults and binds properties to
// fields, as package flag does, and does nothing else: it also runs once with
// no GStreamer object behind it, to describe the class.
//
//	func newInvert(el *gstkit.Element) *invert {
//		f := &invert{el: el, settings: settings{white: 255}}
//		gstkit.Number(el, &f.settings.white, "white", "Level that becomes black", 0, 255).Live()
//		return f
//	}
//
//	func (f *invert) Transform(in, out *gstkit.Frame) error {
//		s := gstkit.Load(f.el, &f.settings) // once a frame
//		…
//	}
//
// Any element may also be an [Opener], a [Starter], a [Finisher], a [DownstreamHandler] or an
// [UpstreamHandler]; a source or a node, an [Offerer] or [Finite]. An error returned from any method, or a panic in it,
// becomes an error on the bus.
//
// # Ownership
//
// What a method is handed ([Buffer], [Frame], [Event], [Object]) is borrowed
// until it returns. A Buffer that comes from [Pad.Fill], [Frame.Finish] or
// [Buffer.Ref] is owned, and is given up by [Pad.Push], by returning it from
// [Source.Create], or by [Buffer.Release]. [Structure] and [Caps] are plain Go
// values.
package gstkit
