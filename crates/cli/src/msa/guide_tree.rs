//! The file that `--guide-tree` names.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use strandline_formats::newick;
use strandline_model::AlignedFamily;

use super::Flags;
use crate::failure::{Failure, Result};
use crate::flags::check_clash;

/// Refuses a file that cannot be written or would destroy data, without giving anything its name.
pub fn check(flags: &Flags) -> Result<()> {
    let Some(path) = &flags.guide_tree else { return Ok(()) };
    if path == "-" {
        return Err(Failure::usage("to print the guide tree, use --format newick"));
    }
    check_clash(path, flags.inputs(), "--guide-tree")?;
    let tried = match fs::metadata(path) {
        // A pipe is not tried, since closing it would end its reader.
        Ok(found) if !found.is_file() && !found.is_dir() => return Ok(()),
        Ok(_) => File::options().append(true).open(path),
        Err(_) => tempfile::tempfile_in(directory_of(path)),
    };
    let cause = match tried {
        Err(error) => error.to_string(),
        Ok(_) if flags.common.output.as_deref().and_then(resolved) == resolved(path) => {
            "-o goes there too".to_owned()
        }
        Ok(_) => return Ok(()),
    };
    Err(Failure::usage(format!("{}: {cause}; give --guide-tree another path", path.display())))
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."))
}

/// The one name of a file that need not exist yet.
fn resolved(path: &Path) -> Option<PathBuf> {
    let new = || Some(directory_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(new)
}

pub fn save(flags: &Flags, family: &AlignedFamily) -> Result<()> {
    let Some(path) = &flags.guide_tree else { return Ok(()) };
    fs::write(path, newick(family) + "\n").map_err(|error| {
        Failure::failed(format!("{}: cannot write the guide tree: {error}", path.display()))
    })
}
