"""The kinds of problem, and what usually mends each. Codes, once released, stay."""

from enum import StrEnum, auto


class Code(StrEnum):
    """What kind of problem it is, for programs. docs/problems.md says what each means."""

    # Files
    UNREADABLE_FILE = auto()
    UNKNOWN_FILE = auto()
    NOT_DOWNLOADED = auto()
    UNFINISHED_PAR = auto()
    NOT_A_MODEL = auto()
    SEVERAL_MODELS = auto()
    MODEL_DEPTHS = auto()

    # The origin
    SEVERAL_EVENTS = auto()
    ORIGINS_DISAGREE = auto()
    ORIGIN_ASSUMED = auto()
    DEPTH_IN_METRES = auto()

    # A station's files
    UNLISTED_STATIONS = auto()
    NO_WAVEFORMS = auto()
    OTHER_LOCATION = auto()
    NO_COORDINATES = auto()
    COORDINATES_DISAGREE = auto()
    COMPONENT_FROM_NAME = auto()
    NO_MODEL = auto()
    UNUSABLE = auto()

    # Responses and units
    NO_RESPONSE = auto()
    NO_RESPONSE_EPOCH = auto()
    UNDATED_RESPONSE = auto()
    RESPONSES_DISAGREE = auto()
    UNUSABLE_RESPONSE = auto()
    SENSITIVITY_MISMATCH = auto()
    RESPONSE_NOT_DISPLACEMENT = auto()
    RESPONSE_IN_HERTZ = auto()
    IMPOSSIBLE_GAIN = auto()
    IMPOSSIBLE_POLES = auto()
    REVERSED_RESPONSE = auto()
    UNSTATED_DELAY = auto()
    ROTATED_COUNTS = auto()
    UNKNOWN_UNITS = auto()
    UNITS_FROM_HEADER = auto()
    UNITS_FROM_MAGNITUDE = auto()
    UNITS_IN_DOUBT = auto()

    # Directions
    NO_DIRECTION = auto()
    BLANK_DIRECTIONS = auto()
    DIP_AS_INCLINATION = auto()
    VERTICAL_POINTS_DOWN = auto()
    DIRECTIONS_DISAGREE = auto()
    DIRECTION_CONTRADICTS_CODE = auto()
    PARALLEL_CHANNELS = auto()
    MISSING_COMPONENT = auto()

    # Records
    FLAGGED_BAD = auto()
    NO_SAMPLES = auto()
    SHORT_RECORD = auto()
    GAP = auto()
    OVERLAP = auto()
    FLAT = auto()
    CLIPPED = auto()
    OTHER_SENSOR_USED = auto()
    SLOW_SAMPLING = auto()
    CHANNEL_AMPLITUDE = auto()
    TILT_STEP = auto()
    GLITCH = auto()

    # A station's fit
    STATION_AMPLITUDE = auto()
    LOW_SNR = auto()
    DUPLICATE_STATION = auto()
    SHIFTED_OFF_RECORD = auto()
    NO_SNR = auto()
    WINDOW_BEFORE_WAVES = auto()
    WINDOW_BEFORE_SURFACE_WAVES = auto()
    NO_PNL_WINDOW = auto()
    WINDOW_IN_TAPER = auto()
    REVERSED_POLARITY = auto()
    DOMINANT_MISFIT = auto()

    # Green's functions
    UNFIT_LIBRARY = auto()
    EXPLOSION_TERMS = auto()
    NOT_IMPORTED = auto()
    OWN_GREENS_KEPT = auto()
    GREENS_DISTANCE = auto()
    GREENS_CUT_SHORT = auto()
    GREENS_NOT_ROTATED = auto()
    GREENS_POLARITY = auto()
    GREENS_MOTION = auto()

    # The solution
    MAGNITUDE_MISMATCH = auto()
    IMPLAUSIBLE_MAGNITUDE = auto()
    POOR_FIT = auto()
    FIRST_MOTIONS_CONTRADICTED = auto()
    FIRST_MOTIONS_UNUSED = auto()
    ONE_STATION = auto()
    POORLY_CONSTRAINED = auto()
    UNDERDETERMINED_DEPTH = auto()
    EDGE_OF_GRID = auto()
    CATALOGUE_TIME = auto()
    CATALOGUE_DEPTH = auto()
    CENTROID_HELD_BY_SHIFTS = auto()
    CENTROID_ONE_SIDED = auto()

    # MTINV's commands
    UNKNOWN_ARGUMENT = auto()
    ARGUMENT_REINTERPRETED = auto()
    FILE_EXISTS = auto()
    NOT_PREPARED = auto()
    POLE_ZERO_MISFIT = auto()

    # Notes on what was used
    FILES_TAKEN = auto()
    FILES_PASSED_OVER = auto()
    RESTRICTED = auto()
    PAR_CHOSEN = auto()
    PAR_ENCODING = auto()
    ANALYSIS_NEARBY = auto()
    WAVEFORM_SOURCE = auto()
    RESPONSE_SOURCE = auto()
    UNITS_TAKEN = auto()
    STATION_SOURCE = auto()
    MODEL_SOURCE = auto()
    MODEL_REMARK = auto()
    GRID_SOURCE = auto()
    GREENS_SOURCE = auto()
    STATION_ADDED = auto()
    ORIGIN_REPLACED = auto()
    UNREVIEWED = auto()

    # Errors, which only the window lists
    FAILED = auto()
    NO_SOLUTION = auto()


# For the problems that do not name a remedy of their own.
USUAL_REMEDIES = {
    Code.UNREADABLE_FILE: "mend the file, or fetch it again",
    Code.UNKNOWN_FILE: "convert it to a format that MT Studio reads",
    Code.NOT_DOWNLOADED: "try again, or ask another data centre",
    Code.UNFINISHED_PAR: "mend the line that the window's Par file panel marks",
    Code.NOT_A_MODEL: "if it is meant as a model, give it the columns of a .mod file",
    Code.SEVERAL_MODELS: "name the model that you want",
    Code.SEVERAL_EVENTS: "state the origin, if you mean another",
    Code.ORIGINS_DISAGREE: "check the origin, or state it",
    Code.ORIGIN_ASSUMED: "check the origin time, or state it",
    Code.DEPTH_IN_METRES: "check the depth, or state the origin",
    Code.MODEL_DEPTHS: "give each layer's thickness, in km, in the first column",
    Code.UNLISTED_STATIONS: "add their lines, commented out if you do not want to use them",
    Code.NO_WAVEFORMS: "add its waveforms, or remove the station",
    Code.OTHER_LOCATION: "correct its location code in the par file",
    Code.NO_COORDINATES: "add them to its SAC header or rdseed.stations",
    Code.COORDINATES_DISAGREE: "correct the file that is wrong",
    Code.COMPONENT_FROM_NAME: "if the header is right, rename the file",
    Code.NO_MODEL: "add that model, or give the station another",
    Code.NO_RESPONSE: "add its response or, if it is already ground motion, state its units",
    Code.NO_RESPONSE_EPOCH: "fetch its response for the day of the event",
    Code.UNDATED_RESPONSE: "check that this was the instrument on the day of the event",
    Code.RESPONSES_DISAGREE: "remove the response that is wrong",
    Code.UNUSABLE_RESPONSE: "fetch its response again, or give it as a pole-zero file",
    Code.SENSITIVITY_MISMATCH: "ask the network's operator for a corrected response",
    Code.RESPONSE_NOT_DISPLACEMENT: "check the response against the sensor's data sheet",
    Code.RESPONSE_IN_HERTZ: "check its poles and zeros against the sensor's data sheet",
    Code.IMPOSSIBLE_GAIN: "check the response's units, and that it includes the digitiser",
    Code.IMPOSSIBLE_POLES: "check its poles against the sensor's data sheet",
    Code.REVERSED_RESPONSE: "check its polarity, and the sign of the file's CONSTANT",
    Code.UNSTATED_DELAY: "check that its waves do not come late by that much",
    Code.ROTATED_COUNTS: "use the unrotated records",
    Code.UNKNOWN_UNITS: "if it is already ground motion, state its units",
    Code.UNITS_FROM_HEADER: "if they are in other units, state those",
    Code.UNITS_FROM_MAGNITUDE: "confirm that by stating their units",
    Code.FLAGGED_BAD: "to use it, clear user2 and kuser2 in that header",
    Code.NO_DIRECTION: "give cmpaz and cmpinc in its SAC header, or add its StationXML",
    Code.BLANK_DIRECTIONS: "if the sensor is turned, state its directions",
    Code.DIP_AS_INCLINATION: "check the polarity of the verticals in the fits",
    Code.DIRECTIONS_DISAGREE: "correct the file that is wrong",
    Code.DIRECTION_CONTRADICTS_CODE: "look at its fits, and correct its headers",
    Code.PARALLEL_CHANNELS: "correct the channels' azimuths and dips",
    Code.MISSING_COMPONENT: "add or mend the channels that it lacks",
    Code.NO_SAMPLES: "fetch the record again",
    Code.SHORT_RECORD: "shorten the window, or fetch a longer record",
    Code.GAP: "end the window before the gap, or fetch a complete record",
    Code.OVERLAP: "remove one of the two records",
    Code.FLAT: "use another sensor of the station, if it has one",
    Code.CLIPPED: "add the station's strong-motion records, if it has any",
    Code.OTHER_SENSOR_USED: "check that sensor's SNR, which may be low at long periods",
    Code.SLOW_SAMPLING: "lower the band, or use a channel with a higher rate",
    Code.CHANNEL_AMPLITUDE: "check that channel's record and response",
    Code.TILT_STEP: "end the window before the step, or use shorter periods",
    Code.LOW_SNR: "try another band, or lower the SNR threshold",
    Code.DUPLICATE_STATION: "delete one of the lines; to give it more say, raise its weight",
    Code.SHIFTED_OFF_RECORD: "reduce the shift, or fetch a longer record",
    Code.NO_SNR: "fetch a record that starts earlier, or judge its noise by eye",
    Code.WINDOW_IN_TAPER: "shorten the window, or fetch a longer record",
    Code.DOMINANT_MISFIT: "look at its record, and try the solution without it",
    Code.UNFIT_LIBRARY: "make it again with mtstudio mkgrnlib, or remove it",
    Code.NOT_IMPORTED: "check that the other program's output has this station",
    Code.OWN_GREENS_KEPT: "import theirs too, or switch them off",
    Code.GREENS_DISTANCE: "compute them for the station's distance",
    Code.GREENS_CUT_SHORT: "sample them more coarsely, if the window is longer",
    Code.GREENS_NOT_ROTATED: "add `rotate` to the par file, unless the station is due north",
    Code.GREENS_MOTION: "check which they are: the wrong one shifts the phase and changes Mw",
    Code.ONE_STATION: "add stations at other azimuths",
    Code.POORLY_CONSTRAINED: "add stations, allow fewer kinds of source, or add damping",
    Code.UNDERDETERMINED_DEPTH: "take that depth off the grid, or add traces",
    Code.EDGE_OF_GRID: "widen the grid",
    Code.CATALOGUE_TIME: "check that time, and that velocity was not taken for displacement",
    Code.CATALOGUE_DEPTH: "check whether the catalogue found its depth, or only assumed it",
    Code.CENTROID_HELD_BY_SHIFTS: "clear the station shifts, and search again",
    Code.CENTROID_ONE_SIDED: "add stations in the gap",
    Code.UNKNOWN_ARGUMENT: "correct it, or leave it out",
    Code.ARGUMENT_REINTERPRETED: "check that this is what you meant",
    Code.POLE_ZERO_MISFIT: "give MT Studio the full response in place of the pole-zero file",
    Code.FILE_EXISTS: "remove that file, if it should be replaced",
}
