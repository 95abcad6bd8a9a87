//! Reads WAV files.

use std::fs::File;
use std::path::Path;

use soundwake_plugin::Invalid;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::default::formats::WavReader;

/// The samples of all channels in turn, on a full scale of 1.
#[derive(Default)]
struct Sound {
    samples: Vec<f64>,
    channels: usize,
    rate: u32,
}

fn decode(path: &Path) -> Result<Sound, Box<dyn std::error::Error>> {
    let stream = MediaSourceStream::new(Box::new(File::open(path)?), Default::default());
    let mut reader = WavReader::try_new(stream, Default::default())?;
    let track = reader.default_track(TrackType::Audio).ok_or("it holds no sound")?;
    let (stated, format) = (
        track.num_frames,
        track.codec_params.as_ref().and_then(|format| format.audio()).ok_or("it holds no sound")?,
    );
    let mut decoder = symphonia::default::get_codecs().make_audio_decoder(format, &Default::default())?;
    let (mut sound, mut piece) = (Sound::default(), Vec::<f64>::new());
    loop {
        let packet = match reader.next_packet() {
            Ok(Some(packet)) => packet,
            Ok(None) => break,
            // A file that was written to a pipe does not state its length.
            Err(Error::IoError(error)) if error.kind() == std::io::ErrorKind::UnexpectedEof => break,
            Err(error) => return Err(error.into()),
        };
        let decoded = decoder.decode(&packet)?;
        (sound.channels, sound.rate) = (decoded.spec().channels().count(), decoded.spec().rate());
        decoded.copy_to_vec_interleaved(&mut piece);
        sound.samples.extend(&piece);
    }
    let frames = sound.samples.len() / sound.channels.max(1);
    match stated {
        Some(stated) if stated > frames as u64 => {
            Err(format!("it ends after {frames} of its {stated} samples").into())
        }
        _ if frames < 2 || sound.rate == 0 => Err("it holds no sound".into()),
        _ => Ok(sound),
    }
}

/// The time and the value of each sample of one channel.
pub fn read(path: &Path, channel: Option<u16>) -> Result<Vec<(f64, f64)>, Invalid> {
    // The decoder trusts some sizes in the header, and may panic on absurd ones.
    let decoded =
        std::panic::catch_unwind(|| decode(path)).unwrap_or_else(|_| Err("its header is damaged".into()));
    let Sound { samples, channels, rate } = decoded.map_err(|error| {
        let cure = "check the path, and save it as a PCM or float WAV file";
        Invalid::new(format!("cannot read {}: {error}", path.display()), cure).at("file")
    })?;
    let channel = channel
        .map(usize::from)
        .or((channels == 1).then_some(0))
        .filter(|channel| *channel < channels)
        .ok_or_else(|| {
            let cure = format!("set `channel` to a number below {channels}");
            Invalid::new(format!("{} has {channels} channel(s)", path.display()), cure).at("channel")
        })?;
    let own = samples.into_iter().skip(channel).step_by(channels);
    Ok(own.enumerate().map(|(index, value)| (index as f64 / f64::from(rate), value)).collect())
}
