//! The groups in which hosts list the parameters.

use super::shim::Vst3Shim;
use crate::plugin::View;
use nice_plug::wrapper::vst3::vst3::Steinberg::{Vst::*, *};

/// VST3 wants the root first in the list, and the framework leaves it out.
impl<V: View> IUnitInfoTrait for Vst3Shim<V> {
    unsafe fn getUnitCount(&self) -> i32 {
        // SAFETY: the call takes no pointer.
        1 + unsafe { self.framework.getUnitCount() }
    }

    unsafe fn getUnitInfo(&self, index: i32, out: *mut UnitInfo) -> tresult {
        if index > 0 {
            // SAFETY: see the shim's note.
            return unsafe { self.framework.getUnitInfo(index - 1, out) };
        }
        let mut root = UnitInfo {
            id: kRootUnitId,
            parentUnitId: kNoParentUnitId,
            name: [0; _],
            programListId: kNoProgramListId,
        };
        for (place, letter) in root.name.iter_mut().zip("Root".encode_utf16()) {
            *place = letter as TChar;
        }
        // SAFETY: see the shim's note.
        unsafe { super::answer(index, out, root) }
    }

    forward! { IUnitInfoTrait:
        getProgramListCount() -> i32;
        getProgramListInfo(index: i32, out: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: i32, out: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: i32, key: Vst::CString, out: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: i32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: i32, pitch: i16, out: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        getUnitByBus(media: MediaType, side: BusDirection, bus: i32, channel: i32, out: *mut UnitID) -> tresult;
        setUnitProgramData(owner: i32, index: i32, data: *mut IBStream) -> tresult;
    }
}
