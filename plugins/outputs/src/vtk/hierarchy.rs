//! VTK's own format for levels: a `.vthb` file that lists one image per box.

use std::io;

use soundwake_plugin::Folder;

use super::arrays::View;
use super::image;

/// Writes the images into the folder `stem`, and returns the file that lists them.
pub fn write_pieces(view: &View, stem: &str, folder: &Folder) -> io::Result<Vec<u8>> {
    let geometry = view.snapshot.geometry();
    let [x, y] = geometry.bounds(0, &view.region(0)).low;
    let frame = stem.rsplit('/').next().unwrap_or(stem);
    let mut text = format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"vtkOverlappingAMR\" version=\"1.1\">\n  <vtkOverlappingAMR origin=\"{x:?} {y:?} 0\" grid_description=\"XY\">\n"
    );
    for level in 0..=geometry.finest() {
        let (region, [dx, dy]) = (view.region(level), geometry.spacing(level));
        let boxes: Vec<_> =
            view.snapshot.level_boxes(level).into_iter().filter(|cells| cells.overlaps(&region)).collect();
        // An empty level crashes ParaView's reader.
        if boxes.is_empty() {
            break;
        }
        text += &format!("    <Block level=\"{level}\" spacing=\"{dx:?} {dy:?} {dx:?}\">\n");
        for (index, cells) in boxes.into_iter().enumerate() {
            let name = format!("{level}_{index}.vti");
            folder.write(&format!("{stem}/{name}"), &image::file(view, level, cells)?)?;
            let [columns, rows] = [0, 1].map(|axis| {
                format!("{} {}", cells.low[axis] - region.low[axis], cells.high[axis] - region.low[axis] - 1)
            });
            text += &format!(
                "      <DataSet index=\"{index}\" amr_box=\"{columns} {rows} 0 -1\" file=\"{frame}/{name}\"/>\n"
            );
        }
        text += "    </Block>\n";
    }
    Ok((text + "  </vtkOverlappingAMR>\n</VTKFile>\n").into_bytes())
}
