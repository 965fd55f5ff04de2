package gstkit

// #include "kit.h"
import "C"

import (
	"errors"
	"sync/atomic"
)

// NoticeOver is the message that a [Notice] has ended: text.
const NoticeOver = "camtap-notice-over"

// Post puts an element message on the bus.
func (el *Element) Post(message Structure) { el.post(message.toC()) }

func (el *Element) post(content *C.GstStructure) {
	C.gst_element_post_message(el.c, C.gst_message_new_element(cast[C.GstObject](el.c), content))
}

// Notice is a fault that may last for many frames. It is a warning when it
// begins, and the console shows it while it lasts.
type Notice struct {
	el   *Element
	text atomic.Pointer[string]
}

// NewNotice is for the constructor. A notice is forgotten when the element stops.
func (el *Element) NewNotice() *Notice {
	el.notices = append(el.notices, &Notice{el: el})
	return el.notices[len(el.notices)-1]
}

// Begins reports whether the fault is present and has not been told; the caller then
// calls Tell. So no text is built for a frame that changes nothing.
func (n *Notice) Begins(present bool) bool {
	told := n.text.Load()
	if !present && told != nil {
		n.text.Store(nil)
		n.el.Post(NewStructure(NoticeOver, "text", *told))
	}
	return present && told == nil
}

// Tell says what the fault is, unless that is what it said last.
func (n *Notice) Tell(text string) {
	if told := n.text.Swap(&text); told == nil || *told != text {
		n.el.Warn(errors.New(text))
	}
}

// Notices returns the texts of those that last.
func (el *Element) Notices() (texts []string) {
	for _, n := range el.notices {
		if text := n.text.Load(); text != nil {
			texts = append(texts, *text)
		}
	}
	return texts
}
