package match

// The constants of matching. They were chosen on the tuning photographs of bench/photos,
// and docs/photos.md tells how they work together.
const (
	// The search.
	firstRound   = 32   // keypoints
	mostSearched = 1024 // keypoints in all
	checks       = 4000 // see query.Checks

	// A keypoint gets two more hits than matches are wanted, within these bounds. So every k
	// up to the lower bound gives the start of the same answer.
	leastWanted, mostWanted = 10, 250

	// The votes.
	leastVote    = 0.05 // the weight of a hit that is no nearer than the last
	strongLead   = 0.7  // is verified at once
	faintLead    = 0.2  // is verified if nothing else was found
	mostFailures = 3    // verifications in one round

	// When a stored keypoint is where it should be.
	placeTolerance = 3.0  // pixels
	blobTolerance  = 0.3  // times the keypoint's scale, if that is more
	scaleTolerance = 1.6  // as a factor
	leastCosine    = 0.85 // between its direction and the expected one: 32°
	drift          = 0.4  // of a rough transform, for each pixel from where it is right

	// Verification.
	scouts      = 200 // keypoints that are compared under a rough transform
	greatestGap = 0.6 // between two descriptors, over that to the image's others

	// What makes a match. Distinctness is the sum of 1 - Lowe's ratio over the tested inliers.
	leastInliers  = 6
	ratioTests    = 30   // the most alike inliers
	lookAlike     = 2.0  // the gap between two stored keypoints, over that to the query's
	leastEvidence = 2.0  // agreement, times variety, times the root of 1 + distinctness
	fullCover     = 0.25 // of the overlap's area; inliers that cover less count for less
	manyInliers   = 24
	distinctAlone = 8.0 // is enough with manyInliers, however the rest of the images differ
)
