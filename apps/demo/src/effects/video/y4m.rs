//! Reads YUV4MPEG2 (`.y4m`) files of 8-bit 4:2:0 video, a frame at a time.

use std::io::{BufRead, Read, Seek, SeekFrom};

use anyhow::{Context, Result, bail, ensure};

use super::format::VideoFormat;

const SIGNATURE: &[u8] = b"YUV4MPEG2 ";
/// The longest header line. Real ones are under 100 bytes.
const MAX_LINE: u64 = 4096;
/// The largest width or height.
const MAX_SIDE: u32 = 8192;
/// Frames a second when the file does not say.
const DEFAULT_RATE: f64 = 25.0;

/// An open movie. Only one frame is ever in memory.
pub(super) struct Y4m<R> {
    reader: R,
    header: Header,
    /// Where the samples of each frame start.
    frames: Vec<u64>,
}

impl<R: BufRead + Seek> Y4m<R> {
    /// Checks the header and finds every frame. A last frame that was cut short is left out.
    pub(super) fn new(mut reader: R) -> Result<Self> {
        let length = reader.seek(SeekFrom::End(0))?;
        reader.rewind()?;
        let line = read_line(&mut reader)?;
        let fields = line.strip_prefix(SIGNATURE).context("it does not start with YUV4MPEG2")?;
        let fields = fields.strip_suffix(b"\n").context("its header line never ends")?;
        ensure!(!fields.ends_with(b"\r"), "its line endings were converted: copy it as binary");
        let header = Header::parse(&String::from_utf8_lossy(fields))?;

        let mut frames = Vec::new();
        let mut position = line.len() as u64;
        while position < length {
            let line = read_line(&mut reader)?;
            let start = position + line.len() as u64;
            position = start + header.frame_bytes();
            if position > length {
                tracing::warn!("the movie ends in the middle of frame {}", frames.len() + 1);
                break;
            }
            let marked = matches!(line.strip_prefix(b"FRAME"), Some([b'\n'] | [b' ', .., b'\n']));
            ensure!(marked, "frame {} does not start with FRAME", frames.len() + 1);
            frames.push(start);
            reader.seek(SeekFrom::Start(position))?;
        }
        ensure!(!frames.is_empty(), "it holds no complete frame");
        Ok(Self { reader, header, frames })
    }

    /// The format of what [`Self::read`] gives. An odd last row or column is cropped, since a
    /// 4:2:0 texture cannot have one.
    pub(super) fn format(&self) -> VideoFormat {
        let Header { size: [width, height], rate, pixel_aspect, full_range } = self.header;
        VideoFormat {
            size: [width & !1, height & !1],
            rate,
            aspect: (pixel_aspect * f64::from(width) / f64::from(height)) as f32,
            full_range,
        }
    }

    /// How many frames there are: at least one.
    pub(super) fn frame_count(&self) -> u64 {
        self.frames.len() as u64
    }

    /// Replaces `planes` with the Y, Cb and Cr planes of a frame. The movie loops.
    pub(super) fn read(&mut self, frame: u64, planes: &mut Vec<u8>) -> Result<()> {
        let start = self.frames[(frame % self.frame_count()) as usize];
        self.reader.seek(SeekFrom::Start(start))?;
        planes.clear();
        let [width, height] = self.format().size.map(|side| side as usize);
        for (stored, shrink) in self.header.planes().into_iter().zip([1, 2, 2]) {
            let mut row = vec![0; stored[0] as usize];
            for y in 0..stored[1] as usize {
                self.reader.read_exact(&mut row).context("the movie shrank while it played")?;
                if y < height / shrink {
                    planes.extend_from_slice(&row[..width / shrink]);
                }
            }
        }
        Ok(())
    }
}

fn read_line(reader: &mut impl BufRead) -> Result<Vec<u8>> {
    let mut line = Vec::new();
    reader.take(MAX_LINE).read_until(b'\n', &mut line)?;
    Ok(line)
}

#[derive(Clone, Copy)]
struct Header {
    size: [u32; 2],
    rate: f64,
    pixel_aspect: f64,
    full_range: bool,
}

impl Header {
    fn parse(fields: &str) -> Result<Self> {
        let (mut width, mut height, mut rate, mut pixel_aspect) = (None, None, None, None);
        let mut full_range = false;
        for field in fields.split(' ') {
            match field.split_at_checked(1) {
                Some(("W", value)) => width = Some(side("width", value)?),
                Some(("H", value)) => height = Some(side("height", value)?),
                Some(("F", value)) => rate = ratio("frame rate", value)?,
                Some(("A", value)) => pixel_aspect = ratio("pixel aspect", value)?,
                Some(("C", "420" | "420jpeg" | "420mpeg2" | "420paldv")) => {}
                Some(("C", other)) => bail!(
                    "its samples are {other:?}, not 8-bit 4:2:0: \
                     convert it with `ffmpeg -i IN -pix_fmt yuv420p OUT.y4m`"
                ),
                Some(("X", "COLORRANGE=FULL")) => full_range = true,
                // Interlaced fields are shown woven together, and unknown tags are allowed.
                _ => {}
            }
        }
        Ok(Self {
            size: [width.context("it gives no width")?, height.context("it gives no height")?],
            rate: rate.unwrap_or(DEFAULT_RATE),
            pixel_aspect: pixel_aspect.unwrap_or(1.0),
            full_range,
        })
    }

    /// The stored size of each plane.
    fn planes(&self) -> [[u32; 2]; 3] {
        let chroma = self.size.map(|side| side.div_ceil(2));
        [self.size, chroma, chroma]
    }

    fn frame_bytes(&self) -> u64 {
        self.planes().iter().map(|&[width, height]| u64::from(width * height)).sum()
    }
}

fn side(name: &str, value: &str) -> Result<u32> {
    let pixels = value.parse().ok().filter(|pixels| (2..=MAX_SIDE).contains(pixels));
    pixels.with_context(|| format!("its {name} is {value:?}, not a number from 2 to {MAX_SIDE}"))
}

/// `None` for a ratio with a zero in it, which is how the format says "unknown".
fn ratio(name: &str, value: &str) -> Result<Option<f64>> {
    let parse = |(a, b): (&str, &str)| Some((a.parse::<u32>().ok()?, b.parse::<u32>().ok()?));
    let (top, bottom) = (value.split_once(':').and_then(parse))
        .with_context(|| format!("its {name} is {value:?}, not a ratio such as 30:1"))?;
    Ok((top != 0 && bottom != 0).then(|| f64::from(top) / f64::from(bottom)))
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    fn open(parts: &[&[u8]]) -> Result<Y4m<Cursor<Vec<u8>>>> {
        Y4m::new(Cursor::new(parts.concat()))
    }

    fn frame(movie: &mut Y4m<Cursor<Vec<u8>>>, index: u64) -> Vec<u8> {
        let mut planes = Vec::new();
        movie.read(index, &mut planes).unwrap();
        planes
    }

    #[test]
    fn frames_are_read_in_any_order_and_loop() {
        let header = b"YUV4MPEG2 W2 H2 F30000:1001 Ip A2:1 C420mpeg2 XCOLORRANGE=FULL X\xe9\n";
        let mut movie = open(&[header, b"FRAME\nabcd\n\r", b"FRAME Ip Xnote\nghijkl"]).unwrap();
        let format = movie.format();
        assert_eq!((format.size, format.aspect, format.full_range), ([2, 2], 2.0, true));
        assert!((format.rate - 29.97).abs() < 1e-3);
        assert_eq!(frame(&mut movie, 1), b"ghijkl");
        assert_eq!(frame(&mut movie, 2), b"abcd\n\r");
    }

    #[test]
    fn odd_sizes_are_cropped() {
        let mut movie = open(&[b"YUV4MPEG2 W3 H3 F0:0\nFRAME\n", b"ab.cd....u...v..."]).unwrap();
        assert_eq!((movie.format().size, movie.format().rate), ([2, 2], DEFAULT_RATE));
        assert_eq!(frame(&mut movie, 0), b"abcduv");
    }

    #[test]
    fn a_cut_last_frame_is_left_out() {
        for tail in [&b"FRA"[..], b"FRAME\nabc"] {
            assert_eq!(open(&[b"YUV4MPEG2 W2 H2\nFRAME\nabcdef", tail]).unwrap().frame_count(), 1);
        }
    }

    #[test]
    fn refusals_name_the_cause() {
        let endless = [SIGNATURE, &[b'X'; 5000], b"\n"].concat();
        let cases: [(&[u8], &str); 11] = [
            (b"", "does not start with YUV4MPEG2"),
            (&endless, "never ends"),
            (b"YUV4MPEG2 W2 H2\r\nFRAME\r\nabcdef", "line endings"),
            (b"YUV4MPEG2 H2\n", "no width"),
            (b"YUV4MPEG2 W2 H0\n", "height is \"0\""),
            (b"YUV4MPEG2 W4000000000 H2\n", "from 2 to 8192"),
            (b"YUV4MPEG2 W2 H2 F29.97\n", "frame rate"),
            (b"YUV4MPEG2 W2 H2 C420p10\n", "yuv420p"),
            (b"YUV4MPEG2 W8192 H8192\nFRAME\nabc", "no complete frame"),
            (b"YUV4MPEG2 W2 H2\nFRAMES\nabcdef", "frame 1 does not start"),
            (b"YUV4MPEG2 W2 H2\nFRAME\nabcdefgFRAME\nabcdef", "frame 2 does not start"),
        ];
        for (file, cause) in cases {
            let message = open(&[file]).err().expect(cause).to_string();
            assert!(message.contains(cause), "{message:?} lacks {cause:?}");
        }
    }

    #[test]
    fn any_one_changed_byte_is_refused_or_gives_whole_frames() {
        let file = b"YUV4MPEG2 W4 H2 F25:1 A1:1 C420\nFRAME\nabcdefghijklFRAME\nmnopqrstuvwx";
        for (at, byte) in (0..file.len()).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
            if let Ok(mut movie) = open(&[&file[..at], &[byte], &file[at + 1..]]) {
                let [width, height] = movie.format().size;
                assert_eq!(frame(&mut movie, 1).len() as u32, width * height * 3 / 2);
            }
        }
    }
}
