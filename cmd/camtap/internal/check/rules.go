package check

import "bytes"

// rules are the steps of a check that depend on the camera.
type rules struct {
	// talk runs the exchange on the port. It may call watch to read the video meanwhile, if that is not nil.
	talk func(t *talker, watch func())
	// isHarmless tells the requests that may be sent.
	isHarmless func(request []byte) bool
	// heard describes what only this kind of camera would have sent, if there is any.
	heard func(*transcript) string
	// isOwnFrame tells whether a frame shows this camera to be on the port, in place of the one that was named.
	isOwnFrame func(frame []byte, named string) bool
	// judgeAnswers and judgeVideo, if set, give the camera's own findings.
	judgeAnswers func(*transcript) []Finding
	judgeVideo   func(*Video, *transcript) Finding
}

// rulesFor needs no case for a camera that only answers the reads in its description.
func rulesFor(camera string) rules {
	questions := questionsFor[camera]
	r := rules{
		talk:       func(t *talker, _ func()) { t.askAll(questions) },
		isHarmless: func(request []byte) bool { return isReadAmong(questions, request) },
		heard:      func(t *transcript) string { return t.heardAnswer(questions) },
		isOwnFrame: func([]byte, string) bool { return true },
	}
	switch camera {
	case "micro3":
		r.talk, r.judgeVideo = (*talker).runMicroIII, judgeScale
		fallthrough
	case "lgc6122":
		r.isHarmless, r.judgeAnswers = isIRayRead, judgeIRay
		r.isOwnFrame = func(frame []byte, named string) bool { return frame[0] == irayReplyStart && !isIRay(named) }
	case "ad081cl":
		r.isHarmless, r.isOwnFrame, r.judgeAnswers = jaiQueryForm.Match, isJAIError, judgeAD081CL
	case "sd16b": // It has no read, and is silent until it is started.
		r.talk, r.heard = (*talker).runSD16B, (*transcript).heardSD16B
		r.isHarmless = func(request []byte) bool {
			return bytes.Equal(request, start.request.Bytes) || bytes.Equal(request, stop.request.Bytes)
		}
		r.judgeAnswers = func(t *transcript) []Finding { return []Finding{judgeSecondStart(t)} }
	case "horizon":
		r.heard, r.judgeVideo = (*transcript).heardCentroid, judgeHorizonSize
	}
	return r
}
