-- Puts the plugins that follow the folder on a MIDI track with one note, and bounces the track.
local folder, note = arg[1], 69

AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(create_session(folder .. "/session", "session", 48000))

local midi = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1)
local stereo = ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2)
local last, normal = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
local none = ARDOUR.PluginInfo()
local tracks = session:new_midi_track(midi, stereo, true, none, nil, nil, 1, "Keys", last, normal, false)
local track = tracks:front()

-- Bounces the track's MIDI alone, through none of its processors.
local function bounce_midi(name)
  return track:bounce_range(0, 96000, ARDOUR.InterThreadInfo(), ARDOUR.LuaAPI.nil_proc(), false, name)
end

local function holds_a_note(region)
  return ARDOUR.LuaAPI.note_list(region:to_midiregion():midi_source(0):model()):size() > 0
end

-- Bouncing the empty track is the one way to a new MIDI region without the editor.
local region = bounce_midi("note")
local model = region:to_midiregion():midi_source(0):model()
local edit = model:new_note_diff_command("add a note")
edit:add(ARDOUR.LuaAPI.new_noteptr(0, Temporal.Beats(1, 0), Temporal.Beats(2, 0), note, 100))
model:apply_diff_command_as_commit(session, edit)
track:playlist():add_region(region, Temporal.timepos_t(0), 1, false)

-- A bounce reads a copy of the playlist, which Ardour's butler thread makes some time after the
-- next process cycle. Until then the track is empty. Wait for that copy before any plugin is
-- loaded, so that the one bounce with plugins is silent only if they are at fault.
local waits = 0
repeat
  waits = waits + 1
  assert(waits <= 500, "Ardour never took up the note")
  ARDOUR.LuaAPI.wait_for_process_callback(4, 5000)
until holds_a_note(bounce_midi("dry" .. waits))

for _, name in ipairs({ table.unpack(arg, 2) }) do
  local plugin = ARDOUR.LuaAPI.new_plugin(session, name, ARDOUR.PluginType.VST3, "")
  assert(not plugin:isnil(), "Ardour does not load " .. name)
  assert(track:add_processor_by_index(plugin, -1, nil, true) == 0)
end

-- Ardour 7's session export often frees its file writer twice, even with no plugin loaded.
local bounced = track:bounce_range(0, 96000, ARDOUR.InterThreadInfo(), track:main_outs(), false, "bounce")
assert(not bounced:isnil(), "the bounce failed")
close_session()
