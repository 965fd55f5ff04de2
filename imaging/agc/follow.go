package agc

import (
	"math"
	"time"
)

const (
	// objectShare is the largest part of the frame that counts as an object in
	// the scene. When more has changed, it is another scene.
	objectShare = 0.3
	// jumpGreys is the least change between two frames that starts a hold.
	jumpGreys = 1.5
	// From catchUpDistance behind a new scene the curve moves faster, and from jumpDistance at once.
	catchUpDistance, jumpDistance = 12, 60
	// probeStep thins the quantiles at which curves and scenes are compared.
	probeStep = 8
)

// smoother moves a curve towards each frame's own.
//
// Smoothing alone cannot both ignore a blinking object and follow a new scene.
// So when the wanted curve jumps although most pixels are as they were, the
// smoother keeps the old target until the object has gone again or has stayed
// for the hold time.
type smoother struct {
	started bool
	current curve
	// target and scene belong to the last frame that was not held off.
	target curve
	scene  quantiles
	// jump is the size of the change that is held off, or 0.
	jump float64
	held time.Duration
	// catchingUp lasts from a change of scene until the curve has caught up.
	catchingUp bool
}

func (f *smoother) follow(target *curve, scene *quantiles, s *Settings, elapsed time.Duration) *curve {
	if !f.started || s.Smoothing <= 0 {
		*f = smoother{started: true, current: *target, target: *target, scene: *scene}
		return &f.current
	}
	newScene := changedShare(&f.scene, scene, s.MaxGain) > objectShare
	jump := distance(&f.target, target, scene)
	if !newScene && jump > max(jumpGreys, f.jump/2) && f.held < s.Hold {
		f.jump, f.held = max(f.jump, jump), f.held+elapsed
	} else {
		f.target, f.scene, f.jump, f.held = *target, *scene, 0, 0
	}

	lag := distance(&f.current, &f.target, &f.scene)
	rate := 1 - math.Exp(-elapsed.Seconds()/s.Smoothing.Seconds())
	if f.catchingUp = (f.catchingUp || newScene) && lag > catchUpDistance; f.catchingUp {
		f.move(min(rate+(lag-catchUpDistance)/(jumpDistance-catchUpDistance), 1))
		return &f.current
	}
	// A small step in counts towards a far wider range is a large one in greys.
	before, wanted := f.current, rate*lag
	f.move(rate)
	for range 3 {
		moved := distance(&before, &f.current, &f.scene)
		if moved <= 1.1*wanted+0.01 {
			break
		}
		f.current, rate = before, rate*wanted/moved
		f.move(rate)
	}
	return &f.current
}

func (f *smoother) move(rate float64) {
	for grey := range f.current {
		f.current[grey] += rate * (f.target[grey] - f.current[grey])
	}
}

// distance returns the mean difference in grey between two renderings of a scene.
func distance(a, b *curve, scene *quantiles) float64 {
	total := 0.0
	for i := probeStep / 2; i < segments; i += probeStep {
		total += math.Abs(a.grey(scene[i]) - b.grey(scene[i]))
	}
	return total / (segments / probeStep)
}

// changedShare returns the least share of the pixels that must have changed
// visibly to turn one scene into the other.
func changedShare(before, after *quantiles, maxGain float64) float64 {
	const visibleGreys = 6
	bulk := before[segments*3/4] - before[segments/4]
	slack := visibleGreys * max(1/maxGain, bulk/128)
	rose, fell := 0.0, 0.0
	for i := 0; i <= segments; i += probeStep {
		rose = max(rose, float64(i)-position(after[:], before[i]+slack))
		fell = max(fell, position(after[:], before[i]-slack)-float64(i))
	}
	return (rose + fell) / segments
}
