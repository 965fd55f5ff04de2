package probe

import (
	"math"
	"math/bits"
	"slices"

	"github.com/camtap/camtap/wire"
)

// A picture is pixel values in rows of one width.
type picture struct {
	width  int
	pixels []uint16
}

// AppendPixels appends the values that a row's bytes hold.
func AppendPixels(pixels []uint16, row []byte, format wire.PixelFormat) []uint16 {
	if format == wire.Gray16 {
		for i := 0; i+1 < len(row); i += 2 {
			pixels = append(pixels, uint16(row[i])|uint16(row[i+1])<<8)
		}
		return pixels
	}
	for _, value := range row {
		pixels = append(pixels, uint16(value))
	}
	return pixels
}

func pictureOf(plane wire.Plane, format wire.PixelFormat, width, height int) picture {
	p := picture{width: width}
	for y := range height {
		p.pixels = AppendPixels(p.pixels, plane.Row(y, width*format.Bytes()), format)
	}
	return p
}

func (p picture) height() int { return len(p.pixels) / max(1, p.width) }

// usedBits has the bits that are set in any pixel.
func (p picture) usedBits() (used uint16) {
	for _, value := range p.pixels {
		used |= value
	}
	return used
}

// A texture measures how far a picture is from smooth. Wrong wiring makes any
// real scene rougher.
type texture struct {
	// across is the mean root of the step from each pixel to the next.
	across float64
	// grain is the same of what is left once slopes and stripes are taken away.
	grain float64
}

func (t texture) roughness() float64 { return t.across + t.grain }

// isFlat allows for the last pixel of a row being held into the blanking.
func (t texture) isFlat() bool { return t.across < 0.01 }

func root(step int) float64 { return math.Sqrt(float64(max(step, -step))) }

func (p picture) texture() (t texture) {
	for y := 1; y < p.height(); y++ {
		above, row := p.pixels[(y-1)*p.width:][:p.width], p.pixels[y*p.width:][:p.width]
		for x := 1; x < len(row); x++ {
			step := int(row[x]) - int(row[x-1])
			t.across += root(step)
			t.grain += root(step - int(above[x]) + int(above[x-1]))
		}
	}
	count := float64(max(1, (p.height()-1)*(p.width-1)))
	return texture{t.across / count, t.grain / count}
}

// isPattern recognises a test pattern, which a wrong wiring may well make
// smoother. With no noise in it, its grain repeats.
func (p picture) isPattern() bool {
	const period = 16
	grain := func(i int) uint16 { return p.pixels[i] - p.pixels[i-1] - p.pixels[i-p.width] + p.pixels[i-p.width-1] }
	var repeats, count int
	for i := p.width + period + 1; i < len(p.pixels); i++ {
		if count++; grain(i) == grain(i-period) {
			repeats++
		}
	}
	return 5*repeats >= 4*count
}

// isScene tells a camera's picture from a test pattern and from noise.
func (p picture) isScene() bool {
	if p.isPattern() {
		return false
	}
	var apart float64
	half := len(p.pixels)/2 + p.width/3
	for i, value := range p.pixels {
		apart += math.Sqrt(math.Abs(float64(value) - float64(p.pixels[(i+half)%len(p.pixels)])))
	}
	return p.texture().across < 0.8*apart/float64(len(p.pixels))
}

// skew is positive if the outliers are bright, as a thermal scene's mostly are.
func (p picture) skew() (skew float64) {
	var mean float64
	for _, value := range p.pixels {
		mean += float64(value) / float64(len(p.pixels))
	}
	for _, value := range p.pixels {
		d := float64(value) - mean
		skew += d * d * d
	}
	return skew
}

// coreSizes are the sensors' sizes that cameras centre in a larger raster.
var coreSizes = [][2]int{{256, 192}, {320, 240}, {320, 256}, {384, 288}, {640, 480}, {640, 512}, {1024, 768}, {1280, 1024}}

// content returns the size of the sensor's picture, if it lies in a border of one level.
func (p picture) content() (width, height int, ok bool) {
	left, top := p.width, p.height()
	for i, value := range p.pixels {
		if value != p.pixels[0] {
			x, y := i%p.width, i/p.width
			left, top = min(left, x, p.width-1-x), min(top, y, p.height()-1-y)
		}
	}
	width, height = p.width-2*left, p.height()-2*top
	return width, height, left+top > 0 && slices.Contains(coreSizes, [2]int{width, height})
}

// isCDS2 holds if each row is a picture with chroma in its low bytes, then 14-bit temperatures.
func (p picture) isCDS2() bool {
	if p.width%4 != 0 {
		return false
	}
	var luma, chroma, temperature picture
	for row := range slices.Chunk(p.pixels, p.width) {
		for x, value := range row[:p.width/2] {
			luma.pixels = append(luma.pixels, value>>8)
			if x%2 == 0 {
				chroma.pixels = append(chroma.pixels, value&0xff)
			}
		}
		temperature.pixels = append(temperature.pixels, row[p.width/2:]...)
	}
	luma.width, chroma.width = p.width/2, p.width/4
	// The low byte of a plain 16-bit picture is far rougher than its high byte.
	return temperature.usedBits() < 1<<14 && luma.usedBits() >= 1<<6 && chroma.usedBits() >= 1<<7 &&
		chroma.texture().across <= 2*luma.texture().across
}

// information estimates the bits a pixel takes once its neighbour is known.
// Unlike roughness, it adds up over pictures, so one of 16 bits can be set
// against two of 8.
func (p picture) information() float64 {
	var total int
	for i := 1; i < len(p.pixels); i++ {
		step := int(p.pixels[i]) - int(p.pixels[i-1])
		total += bits.Len(uint(max(step, -step)))
	}
	return float64(total) / float64(max(1, len(p.pixels)))
}
